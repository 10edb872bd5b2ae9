"""`treeshift serve` on loopback, with many clients that each send a sentence at a time.

    python -m benchmarks.serving [--requests 100000] [--clients 32] [--protocol corenlp]

The sentences are those of EWT dev. The share by the clock needs two idle cores, one of them for
the clients. The share by CPU time counts only the server's, and holds on a busy machine too.
"""

import argparse
import asyncio
import itertools
import re
import subprocess
import sys
import time
from urllib.parse import urlencode

import psutil

import treeshift
from benchmarks.measure import TREESHIFT, treebank

ROUNDS = 10


def request_for(text, protocol):
    if protocol == "udpipe":
        path, kind = "/process?tokenizer&tagger&parser", "application/x-www-form-urlencoded"
        text = urlencode({"data": text})
    else:
        path, kind = "/?annotators=depparse", "text/plain"
    head = f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: {kind}\r\n"
    return f"{head}Content-Length: {len(text.encode())}\r\n\r\n{text}".encode()


async def client(port, requests, first_answers):
    """Count the errors. An answer that differs from an earlier one to the same request is one."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    errors = 0
    for request in requests:
        writer.write(request)
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
        is_same = first_answers.setdefault(request, body) == body
        errors += not (head.startswith(b"HTTP/1.1 200") and is_same)
    writer.close()
    return errors


async def load(port, requests, clients, first_answers):
    shared = iter(requests)
    return sum(await asyncio.gather(*(client(port, shared, first_answers) for _ in range(clients))))


def timed(process, work):
    """The result, and the seconds by the clock and of the process's CPU."""
    start, cpu = time.perf_counter(), sum(process.cpu_times()[:2])
    result = work()
    return result, time.perf_counter() - start, sum(process.cpu_times()[:2]) - cpu


def measure(server, port, arguments):
    texts = [sentence.text for sentence in treeshift.read(treebank("en_ewt-dev.conllu"))]
    parser = treeshift.load(arguments.model)

    def pipe():
        return [sum(map(len, sentences)) for sentences in parser.pipe(texts)]

    lengths, first_answers = pipe(), {}
    stream = itertools.cycle(zip(lengths, texts, strict=True))
    print("| requests | errors | words/s | pipe's words/s | share | share by CPU | MB |")
    print("|---" * 7 + "|")
    size, errors = arguments.requests // ROUNDS, 0
    for done in range(size, size * ROUNDS + 1, size):
        chosen = list(itertools.islice(stream, size))
        requests = [request_for(text, arguments.protocol) for _, text in chosen]
        sending = load(port, requests, arguments.clients, first_answers)
        failed, *served = timed(server, lambda sending=sending: asyncio.run(sending))
        _, *piped = timed(psutil.Process(), pipe)
        speed, cpu_speed = (sum(words for words, _ in chosen) / each for each in served)
        best, cpu_best = (sum(lengths) / each for each in piped)
        errors += failed
        print(
            f"| {done:,} | {errors} | {speed:,.0f} | {best:,.0f} | {speed / best:.2f} "
            f"| {cpu_speed / cpu_best:.2f} | {server.memory_info().rss / 1e6:.0f} |",
            flush=True,
        )
    return errors


def main():
    options = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    options.add_argument("--requests", type=int, default=100_000)
    options.add_argument("--clients", type=int, default=32)
    options.add_argument("--protocol", choices=["udpipe", "corenlp"], default="udpipe")
    options.add_argument("--model", default="compact")
    arguments = options.parse_args()
    command = [*TREESHIFT, "serve", "-m", arguments.model, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = "".join(itertools.takewhile(lambda line: "ready," not in line, server.stderr))
            if not (listening := re.search(r"listening on .*:(\d+)", said)):
                sys.exit(said)
            errors = measure(psutil.Process(server.pid), int(listening[1]), arguments)
        finally:
            server.terminate()
    sys.exit(1 if errors else 0)


if __name__ == "__main__":
    main()
