"""Proves, erases and compiles the example servers, and talks to them over loopback. PRFJC names the compiler."""

import http.client
import os
import socket
import subprocess
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
LOOPBACK = "127.0.0.1"
TIMEOUT = 30


class ServerTest(unittest.TestCase):
    """Starts one server for all tests of a subclass."""

    scratch: Path
    sources: list[Path]
    summary: str
    port: int

    @classmethod
    def build(cls, example: str) -> None:
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.sources = sorted((EXAMPLES / example).rglob("*.prfj"))
        prfjc = [os.environ["PRFJC"], "--no-config", str(EXAMPLES / example), "-o", str(cls.scratch / "java")]
        proof = subprocess.run([*prfjc, "--assumptions"], capture_output=True, text=True, check=False)
        cls.summary = proof.stderr
        if proof.returncode != 0:
            raise AssertionError(proof.stderr)
        java = map(str, (cls.scratch / "java").rglob("*.java"))
        subprocess.run(["javac", "-Xlint:all", "-Werror", "-d", str(cls.scratch / "classes"), *java], check=True)

    @classmethod
    def start(cls, *arguments: str) -> None:
        command = ["java", "-XX:TieredStopAtLevel=1", "-cp", str(cls.scratch / "classes"), *arguments]
        server = cls.enterClassContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        cls.addClassCleanup(server.kill)
        assert server.stdout is not None
        cls.port = int(server.stdout.readline().split()[-1])

    def connect(self) -> socket.socket:
        return self.enterContext(socket.create_connection((LOOPBACK, self.port), TIMEOUT))

    def assert_proved_with_little_ghost_syntax(self) -> None:
        """Erasure keeps line numbers, so a line has ghost syntax if it comes out changed."""
        self.assertNotIn("assumption", self.summary.replace("0 assumptions", ""))
        lines = changed = 0
        for source in self.sources:
            erased = self.scratch / "java" / source.parent.name / f"{source.stem}.java"
            pairs = list(zip(source.read_text().splitlines(), erased.read_text().splitlines(), strict=True))
            lines += len(pairs)
            changed += sum(before != after for before, after in pairs)
        print(f"{self.sources[0].parent.name}: {changed} of {lines} lines carry ghost syntax")
        self.assertLess(changed / lines, 0.03)


class HttpTest(ServerTest):
    @classmethod
    def setUpClass(cls) -> None:
        cls.build("http-server")
        (cls.scratch / "site").mkdir()
        (cls.scratch / "site/index.html").write_text("<p>welcome</p>")
        (cls.scratch / "outside.txt").write_text("not served")
        cls.start("http.Main", "0", str(cls.scratch / "site"))

    def client(self) -> http.client.HTTPConnection:
        connection = http.client.HTTPConnection(LOOPBACK, self.port, timeout=TIMEOUT)
        self.addCleanup(connection.close)
        return connection

    @staticmethod
    def ask(client: http.client.HTTPConnection, method: str, path: str, body: str | None = None) -> tuple[int, str]:
        client.request(method, path, body)
        response = client.getresponse()
        return response.status, response.read().decode()

    def count(self, status: int) -> int:
        lines = self.ask(self.client(), "GET", "/statistics")[1].splitlines()
        return sum(int(count) for code, count in map(str.split, lines) if int(code) == status)

    def test_proof(self) -> None:
        self.assert_proved_with_little_ghost_syntax()

    def test_files(self) -> None:
        client = self.client()
        self.assertEqual(self.ask(client, "GET", "/"), (200, "<p>welcome</p>"))
        self.assertEqual(self.ask(client, "HEAD", "/index.html"), (200, ""))
        self.assertEqual(self.ask(client, "GET", "/absent.txt")[0], 404)
        self.assertEqual(self.ask(client, "GET", "/../outside.txt")[0], 404)
        self.assertEqual(self.ask(client, "PUT", "/index.html", "new")[0], 405)

    def test_bad_request(self) -> None:
        connection = self.connect()
        connection.sendall(b"hello\r\n")
        with connection.makefile() as answer:
            self.assertEqual(answer.readline(), "HTTP/1.1 400 Bad Request\n")

    def test_no_update_is_lost(self) -> None:
        def work(letter: str) -> None:
            client = self.client()
            for _ in range(50):
                self.assertEqual(self.ask(client, "POST", "/notes/shared", letter)[0], 204)
                self.assertEqual(self.ask(client, "GET", "/"), (200, "<p>welcome</p>"))
            client.close()

        before = self.count(204)
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(work, "abcdefgh"))
        self.assertEqual(sorted(self.ask(self.client(), "GET", "/notes/shared")[1]), sorted("abcdefgh" * 50))
        self.assertEqual(self.count(204) - before, 400)


class Person:
    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.lines = connection.makefile(encoding="utf-8")

    def send(self, line: str) -> None:
        self.connection.sendall(f"{line}\n".encode())

    def hear(self, start: str) -> str:
        """Skips to the next line that starts so."""
        return next(line.rstrip("\n") for line in self.lines if line.startswith(start))


class ChatTest(ServerTest):
    @classmethod
    def setUpClass(cls) -> None:
        cls.build("chat-server")
        cls.start("chat.Main", "0")

    def person(self) -> Person:
        person = Person(self.connect())
        self.addCleanup(person.lines.close)
        return person

    def join(self, nickname: str, room: str) -> Person:
        person = self.person()
        person.send(nickname)
        person.send(f"/join {room}")
        person.hear(f"* {nickname} joined {room}")
        return person

    def test_proof(self) -> None:
        self.assert_proved_with_little_ghost_syntax()

    def test_commands(self) -> None:
        first = self.join("first", "garden")
        first.send("anyone here?")
        first.hear("first: ")
        second = self.person()
        for line in ["first", "second", "/join garden", "/who", "/tell first hello", "/quit"]:
            second.send(line)
        self.assertEqual(second.hear("* that"), "* that nickname is taken")
        self.assertEqual(second.hear("first: "), "first: anyone here?")
        self.assertEqual(second.hear("* here"), "* here: first second")
        self.assertEqual(first.hear("second "), "second tells you: hello")
        self.assertEqual(first.hear("* second left"), "* second left garden")

    def test_all_hear_the_same_order(self) -> None:
        people = [self.join(f"guest{number}", "hall") for number in range(6)]

        def talk(person: Person) -> list[str]:
            for number in range(50):
                person.send(str(number))
            return [person.hear("guest") for _ in range(6 * 50)]

        with ThreadPoolExecutor(6) as pool:
            heard = list(pool.map(talk, people))
        self.assertEqual(heard, [heard[0]] * 6)
        self.assertEqual(set(heard[0]), {f"guest{guest}: {number}" for guest in range(6) for number in range(50)})
