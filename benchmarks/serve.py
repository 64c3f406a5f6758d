"""The peers' process: it calls the functions that it is sent, so that its imports are paid for once."""

import importlib
import os
import pickle
import sys

if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a peer prints must not mix with the answers
    while sys.stdin.buffer.peek():
        module, function, arguments = pickle.load(sys.stdin.buffer)
        peer = importlib.import_module(f"benchmarks.peers.{module}")
        try:
            pickle.dump(getattr(peer, function)(*arguments), answers)
        finally:
            sys.excepthook = sys.__excepthook__  # NeuralHydrology's would hide a failure in its log
        answers.flush()
