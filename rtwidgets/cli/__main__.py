import sys

from rtwidgets.cli import main

sys.exit(main())
