"""Recheck an award against the market in exact arithmetic. No code is shared with clearing."""

from lotwise.audit.verify import AuditError, verify

__all__ = ["AuditError", "verify"]
