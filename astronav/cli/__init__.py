"""One thin module a command. They import the numerical code only when run, so that --help is instant."""
