// A concurrent map protects its own structure, but not the fields of the objects in it.
// judge: race
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;

public class AccountsInMap {
    private static class Account {
        final String name;
        long balance; // warning: race
        int statements;

        Account(String name) {
            this.name = name;
        }
    }

    private final ConcurrentMap<String, Account> accounts = new ConcurrentHashMap<>();

    private Account find(String name) {
        return accounts.computeIfAbsent(name, Account::new);
    }

    public void deposit(String name, long amount) {
        Account account = find(name);
        account.balance += amount;
    }

    public String statement(String name) {
        Account account = find(name);
        synchronized (account) {
            account.statements++;
            return account.name + " #" + account.statements + ": " + account.balance;
        }
    }

    public static void main(String[] args) {
        AccountsInMap bank = new AccountsInMap();
        Runnable teller = () -> {
            bank.deposit("savings", 25);
            System.out.println(bank.statement("savings"));
        };
        new Thread(teller).start();
        new Thread(teller).start();
    }
}
