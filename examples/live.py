"""Feeds readings to `zonoscope run` one at a time, and prints each answer as it comes.

    python3 examples/live.py [PATH_OF_ZONOSCOPE]

The model is the lesson `first-steps`: a cart that drifts at an unknown speed. Put your own sensor in the
place of `read_sensor`, and your own scenario in the place of the lesson.
"""
import json
import random
import subprocess
import sys
import time

FORMAT_ROWS = 3  # The program answers once it has seen this many rows, and each row from then on.


def read_sensor(k):
    time.sleep(0.1)
    return 0.2 + 0.6 * k + random.uniform(-0.5, 0.5)


program = sys.argv[1] if len(sys.argv) > 1 else "zonoscope"
command = [program, "run", "first-steps", "--data", "-", "--methods", "cz-memory", "--format", "json"]
with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as estimator:
    print("reading", file=estimator.stdin)
    answered = 0
    for k in range(30):
        print(read_sensor(k), file=estimator.stdin, flush=True)
        while answered <= k and k + 1 >= FORMAT_ROWS:
            frame = json.loads(estimator.stdout.readline())
            if frame["status"] != "ok":
                sys.exit(f"k = {frame['k']}: {frame['reason']}")
            print(f"k = {frame['k']:2}: speed in [{frame['lower'][1]:.3f}, {frame['upper'][1]:.3f}]")
            answered += 1
