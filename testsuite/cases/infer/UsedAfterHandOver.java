// A producer may fill a message before it puts it into the queue, but not afterwards.
// judge: race
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

public class UsedAfterHandOver {
    static class Message {
        String text;
        boolean sent; // warning: race
    }

    static void drain(BlockingQueue<Message> queue) {
        Message message = queue.poll();
        if (message != null && message.sent) {
            message.text += "!";
        }
    }

    public static void main(String[] args) throws InterruptedException {
        BlockingQueue<Message> queue = new LinkedBlockingQueue<>();
        new Thread(() -> drain(queue)).start();
        new Thread(() -> drain(queue)).start();
        Message message = new Message();
        message.text = "hello";
        queue.put(message);
        message.sent = true;
    }
}
