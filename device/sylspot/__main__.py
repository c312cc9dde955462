import sys

from sylspot._cli import main

sys.exit(main())
