"""Verisense steps in each minute, for the NHANES reference. The steps channel may run beside it."""

from dataclasses import replace

from actinorm.core.records import Acceleration
from actinorm.signals.channels import ChannelResult, Request
from actinorm.signals.steps.channel import StepCounter


class VerisenseMinutes(StepCounter):
    def __init__(self, raw: Acceleration, request: Request) -> None:
        super().__init__(raw, replace(request, step_method="verisense", epoch_s=60))

    def finish(self) -> ChannelResult:
        counted = super().finish()
        # The reference's valid days allow for gaps, so they need no warning of their own.
        notices = tuple(one for one in counted.notices if one.code != "steps-missing-in-gaps")
        return ChannelResult({}, notices, per_minute={"verisense_steps": counted.values["steps"]})


open_channel = VerisenseMinutes
