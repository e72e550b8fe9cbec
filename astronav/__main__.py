"""python -m astronav"""

from astronav.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
