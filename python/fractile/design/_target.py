from .._support.target import *  # noqa: F403
