"""The command ``cwsdp table``."""

import sys
from argparse import ArgumentParser, Namespace

from .common import Exit, add_ranges, add_solve_options, level_argument, save_and_show, solve_options


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_ranges(parser)
    parser.add_argument(
        "--levels",
        type=lambda text: [level_argument(part) for part in text.split(",")],
        default=["delsarte", "A3"],
        help="such as A3,A3+,B4 (default: delsarte,A3)",
    )
    parser.add_argument("--effort", type=float, metavar="SECONDS", help="for each cell, to verify its record again")
    parser.add_argument("--format", choices=("text", "csv", "json", "markdown", "latex"), default="text")
    parser.add_argument(
        "--output", metavar="FILE", help="also write a .csv, .json, .md or .tex file, or .bib for --grid"
    )
    parser.add_argument("--grid", action="store_true", help="n against w, with both bounds and their sources")
    parser.add_argument("--codes", nargs="+", action="extend", metavar="FILE", help="your own codes, as lower bounds")
    parser.add_argument("--site", metavar="FOLDER", help="also write static pages, with each cell's proof and code")
    parser.add_argument("--bundle", metavar="FOLDER", help="also write one bundle for a referee, into an empty folder")
    add_solve_options(parser)


def run(arguments: Namespace) -> Exit:
    """Make the table, and print it."""
    from ..explain import bundle
    from ..support.render import ENDINGS, format_of, render
    from ..tables import site
    from ..tables.grid import GRID_ENDINGS
    from ..tables.sweep import bound_table

    if arguments.output:
        format_of(arguments.output, GRID_ENDINGS if arguments.grid else ENDINGS)
    if arguments.site is not None:
        site.require_room(arguments.site)
        own = [bundle.folder_named(arguments.site) / name for name in site.TOP_FILES]
        if arguments.output and bundle.folder_named(arguments.output) in own:
            raise ValueError(f"the output {arguments.output} is a file of the site; choose another name")
    if arguments.bundle is not None:
        bundle.require_room(arguments.bundle)
        for other in filter(None, (arguments.output, arguments.site)):
            if bundle.folder_named(other).is_relative_to(bundle.folder_named(arguments.bundle)):
                raise ValueError(f"a bundle needs a folder of its own, but {other} would be in it")
    placement = {
        "max_variables": arguments.max_variables,
        "processes": arguments.processes,
        "unrestricted": arguments.unrestricted,
        "q": arguments.q,
        "gc": arguments.gc,
        "mixed": arguments.mixed,
        "effort": arguments.effort,
        "codes": arguments.codes,
    }
    table = bound_table(
        arguments.n, arguments.d, arguments.w, arguments.levels, **placement, **solve_options(arguments)
    )
    if arguments.grid:  # which has its legend below it
        grid = table.grid()
        save_and_show(arguments, grid.export, arguments.output, grid._render(arguments.format), grid.rows())
    else:
        save_and_show(arguments, table.export, arguments.output, render(table.rows(), arguments.format), table.rows())
    for folder, write in ((arguments.bundle, table.bundle), (arguments.site, table.publish)):
        if folder is not None:
            print(f"cwsdp: wrote {write(folder)}", file=sys.stderr)
    return Exit.UNFINISHED if table.failures else Exit.SUCCESS
