// Safe: nodes have no lock of their own; each is guarded by the list that it belongs to.
// judge: race
// output: 3 1
public class ListNodes {
    private static class Node {
        final int key;
        int copies = 1;
        Node next;

        Node(int key, Node next) {
            this.key = key;
            this.next = next;
        }

        int total() {
            return copies + (next == null ? 0 : next.total());
        }
    }

    private Node head;

    public synchronized void add(int key) {
        for (Node node = head; node != null; node = node.next) {
            if (node.key == key) {
                node.copies++;
                return;
            }
        }
        head = new Node(key, head);
    }

    public synchronized void reverse() {
        Node reversed = null;
        while (head != null) {
            Node node = head;
            head = node.next;
            node.next = reversed;
            reversed = node;
        }
        head = reversed;
    }

    public synchronized int size() {
        return head == null ? 0 : head.total();
    }

    public static void main(String[] args) throws InterruptedException {
        ListNodes evens = new ListNodes();
        ListNodes odds = new ListNodes();
        Thread other = new Thread(() -> {
            evens.add(2);
            odds.add(1);
            evens.reverse();
        });
        other.start();
        evens.add(2);
        evens.add(4);
        odds.reverse();
        other.join();
        System.out.println(evens.size() + " " + odds.size());
    }
}
