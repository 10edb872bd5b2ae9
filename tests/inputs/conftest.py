import pytest


@pytest.fixture(params=["parse", "convert", "evaluate", "compare", "trace", "draw", "train"])
def verb(request, cli, verb_arguments, tmp_path):
    """Runs one verb on a file with no telling suffix. What `train` gives is its model."""
    path, model = tmp_path / "in", tmp_path / "out.model"
    training = [path, "-o", model, "--gold-tags", "--epochs", 1]
    arguments = {"train": training, **verb_arguments(path)}.get(request.param, [path])

    def run(data, *options):
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        result = cli(request.param, *arguments, *options)
        made = request.param == "train" and not result.status
        return result._replace(out=model.read_bytes()) if made else result

    run.name, run.path = request.param, path
    return run
