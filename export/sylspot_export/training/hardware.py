"""Where training computes, and in what precision."""

import os

import torch


def find_device() -> torch.device:
    """A GPU if there is one. Under torchrun, each process has its own."""
    if torch.cuda.is_available():
        return torch.device("cuda", int(os.environ.get("LOCAL_RANK", 0)))
    return torch.device("cpu")


def native_dtype(device: torch.device) -> torch.dtype:
    """bfloat16 where the hardware has it: twice as fast there, and far slower elsewhere."""
    if device.type == "cuda":
        is_native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        is_native = torch.cpu._is_avx512_bf16_supported()
    return torch.bfloat16 if is_native else torch.float32


def native_precision(device: torch.device) -> torch.autocast:
    dtype = native_dtype(device)
    return torch.autocast(device.type, dtype, enabled=dtype != torch.float32)
