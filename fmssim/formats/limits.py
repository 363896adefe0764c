"""The stated limits. They bound the time and memory of reading, and keep sums of ticks within 64 bits."""

MAX_FILE_BYTES = 50_000_000
MAX_RESULT_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 120_000_000
MAX_DEPTH = 20
MAX_VALUES = 3_000_000
MAX_ALIASED_VALUES = 1_000_000
MAX_BENCHMARK_NUMBERS = 1_500_000
MAX_ROUTING_LINES = 500_000
MAX_ROWS = 2_000_000
MAX_CELLS = 15_000_000
MAX_NAME_LENGTH = 200

MAX_OPERATIONS = 200_000  # these four count after lots, work centres and products
MAX_OPTIONS = 2_000_000
MAX_TOOL_USES = 10_000_000
MAX_PAIRINGS = 20_000_000  # of an option and a person
MAX_MACHINES = 1_000
MAX_PEOPLE = 1_000
MAX_HOLIDAYS = 1_000
MAX_STOPS = 2_000_000
MAX_MACHINE_PAUSES = 5_000_000
MAX_MACHINES_TIMES_TOOLS = 2_000_000
MAX_HORIZON = 5 * 10**13  # time units, which is less than 2**59 ticks


def past_limit(what: str, limit: int) -> str:
    return f"more than the limit of {limit:,} {what}"
