import module java.base;

String greeting = "hello";

record Pair(int a, int b) { }

void main() {
    IO.println(greeting);
}
