"""Taking the encoder out of a neural model, so that a new model need not learn all of it again."""

from pathlib import Path

import torch
import transformers

from treeshift.pipeline.model import Model
from treeshift.stages.encoder import Encoder


def unpack(path: Path, folder: Path) -> None:
    """Write a folder for `--encoder`. The embeddings of pieces never learn, so they are fetched."""
    model = Model.load(path)
    name, graph = model.about["settings"]["encoder"]["name"], model.stage(Encoder).network.graph
    encoder, constants = transformers.AutoModel.from_pretrained(name), graph.constants
    # Vectors keep their names in a graph. Matrices are rounded, and known only by their order.
    weights = {key: constants.get(f"transformer.{key}") for key in encoder.state_dict()}
    products = [n["inputs"] for n in graph.nodes if n["operator"] == "MatMulIntegerToFloat"]
    matrices = [k for k, w in encoder.named_parameters() if k.startswith("encoder") and w.ndim == 2]
    for key, (_, whole, _, scales, _) in zip(matrices, products, strict=True):
        weights[key] = (constants[whole] * constants[scales]).T
    positions = "transformer.embeddings.position_embeddings.weight"
    weights["embeddings.position_embeddings.weight"] = (
        constants[f"{positions} int8"] * constants[f"{positions} scales"][:, None]
    )
    found = {key: torch.tensor(array) for key, array in weights.items() if array is not None}
    encoder.load_state_dict(found, strict=False)
    encoder.save_pretrained(folder)
    transformers.AutoTokenizer.from_pretrained(name).save_pretrained(folder)
