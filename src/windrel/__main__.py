import sys

from windrel.cli.main import main

sys.exit(main())
