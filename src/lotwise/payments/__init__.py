"""What winners are paid, or pay, when it is not what they bid: VCG and core payments."""

from lotwise.payments.settling import with_payments

__all__ = ["with_payments"]
