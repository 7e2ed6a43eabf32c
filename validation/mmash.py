from reference_data.mmash import *  # noqa: F403
from reference_data.mmash import people  # noqa: F401
