"""`python -m actinorm`, for systems where pip's scripts are not on the PATH."""

from actinorm.cli import main

main()
