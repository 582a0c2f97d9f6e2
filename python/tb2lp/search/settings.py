"""The released path of `tb2lp.toulbar2.settings`."""

from tb2lp.toulbar2.settings import SETTINGS, Setting, apply_settings, check_arity, check_settings, exported

__all__ = ["SETTINGS", "Setting", "apply_settings", "check_arity", "check_settings", "exported"]
