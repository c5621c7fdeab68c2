"""`python -m hetldp_bounds` is the `hetldp` command."""

from hetldp_bounds.cli import main

if __name__ == "__main__":
    main()
