// An account in an array is guarded by its own lock, and not by that of the other account.
// judge: race
public class ElementsAsLocks {
    static class Account {
        long balance; // warning: race
        int visits;
    }

    public static void main(String[] args) {
        Account[] accounts = new Account[4];
        for (int i = 0; i < accounts.length; i++) {
            accounts[i] = new Account();
        }
        for (int i = 0; i < accounts.length; i++) {
            int from = i;
            int to = (i + 1) % accounts.length;
            new Thread(() -> {
                synchronized (accounts[from]) {
                    accounts[from].visits++;
                }
                accounts[to].balance += 5;
            }).start();
        }
    }
}
