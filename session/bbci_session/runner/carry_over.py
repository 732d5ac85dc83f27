"""Which of the operator's tuning holds for a newly trained model."""

from dataclasses import replace

from bbci_online.decoding.model import Model, Output
from bbci_online.decoding.model_file import model_to_bytes
from bbci_session.session_file.schema import Values

_OF_ONE_CLASSIFIER = ("bias", "window_ms")


def carried_over(tuning: Values, old: Model, new: Model) -> Values:
    """The tuning of `old` under the names that it has in `new`.

    Tuning belongs to an output, so a cursor's never reaches a P300 model. An output that was trained again
    keeps all but its bias and window. One that is unchanged, as beside a new error output, keeps all.
    """
    before = {"": old.outputs[0]} | {output.name: output for output in old.outputs}
    after = {(output.name, bool(output.trigger)): output for output in new.outputs}
    kept = {}
    for name, value in tuning.items():
        owner, _, field = name.rpartition(".")
        was = before.get(owner)
        now = was and after.get((was.name, bool(was.trigger)))
        if was and now and (field not in _OF_ONE_CLASSIFIER or _alone(was, old) == _alone(now, new)):
            kept[field if now is new.outputs[0] else f"{now.name}.{field}"] = value
    return kept


def _alone(output: Output, model: Model) -> bytes:
    """All that decides an output's values, in a form that can be compared."""
    features = {name: model.features[name] for name in output.features}
    return model_to_bytes(replace(model, classes={}, features=features, outputs=(output,), training={}))
