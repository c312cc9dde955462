from setuptools import setup

setup(cffi_modules=["native/binding.py:builder"])
