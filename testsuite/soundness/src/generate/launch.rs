//! Ways to run statements in another thread.

use std::collections::BTreeSet;

use super::builder::Builder;
use super::{Dialect, text};

pub(super) struct Launch {
    pub start: String,
    /// Waits for the thread, if that is possible. It may throw checked exceptions.
    pub finish: String,
}

const JOIN: &str = "%1.join();";

/// Each runs `$` once.
const LAUNCHERS: &[(&str, &str)] = &[
    ("final Thread %1 = new Thread(() -> {\n$});\n%1.start();", JOIN),
    ("new Thread(() -> {\n$}, \"worker\").start();", ""),
    ("final Runnable %2 = () -> {\n$};\nfinal Thread %1 = new Thread(%2);\n%1.start();", JOIN),
    ("final Thread %1 = new Thread(new Runnable() {\n@Override public void run() {\n$}\n});\n%1.start();", JOIN),
    ("final Thread %1 = new Thread() {\n@Override public void run() {\n$}\n};\n%1.start();", JOIN),
    ("class %N implements Runnable {\n@Override public void run() {\n$}\n}\nnew Thread(new %N()).start();", ""),
    ("Main.spawn(() -> {\n$});", ""),
    ("final ExecutorService %1 = Executors.newSingleThreadExecutor();\n%1.execute(() -> {\n$});\n%1.shutdown();", ""),
    (
        "final ExecutorService %2 = Executors.newFixedThreadPool(2);
        final Future<Integer> %1 = %2.submit(() -> {\n$return 1;\n});
        %2.shutdown();",
        "Main.use(%1.get());",
    ),
    ("final CompletableFuture<Void> %1 = CompletableFuture.runAsync(() -> {\n$});", JOIN),
    ("final CompletableFuture<Void> %1 = CompletableFuture.completedFuture(1).thenAcceptAsync(%2 -> {\n$});", JOIN),
];

impl Builder {
    /// The body may capture final locals, and does not use `this`.
    pub fn launch(&mut self, body: impl FnOnce(&mut Self) -> String) -> Launch {
        self.launch_moving(None, body)
    }

    /// The body also takes over the unique local `moved`.
    pub fn launch_moving(&mut self, moved: Option<&str>, body: impl FnOnce(&mut Self) -> String) -> Launch {
        let outer_names = self.names;
        let body = body(self);
        if self.chance(25) && self.dialect == Dialect::Prfj {
            let is_outer = |word: &&str| {
                word.strip_prefix('v').and_then(|n| n.parse().ok()).is_some_and(|n: usize| n <= outer_names)
            };
            let captured: BTreeSet<&str> = text::words(&body).filter(is_outer).collect();
            let list: Vec<String> = captured
                .into_iter()
                .map(|name| if moved == Some(name) { format!("{name}--") } else { name.into() })
                .collect();
            return Launch { start: format!("fork ({}) {{\n{body}}}\n", list.join(", ")), finish: String::new() };
        }
        // Only a lambda that goes straight to its thread takes a unique object along.
        let takes_over = |start: &str| start.contains("->") && !start.starts_with("final Runnable");
        let (start, finish) = self.pick(LAUNCHERS.iter().filter(|(start, _)| moved.is_none() || takes_over(start)));
        let [start, finish] = self.fresh_names([start, finish]);
        Launch { start: start.replace('$', &body) + "\n", finish: finish + "\n" }
    }

    /// Like [`Self::launch`], but the body may run several times at once.
    pub fn launch_repeatable(&mut self, body: impl FnOnce(&mut Self) -> String) -> Launch {
        if self.chance(92) {
            return self.launch(body);
        }
        let (index, body) = (self.local(), body(self));
        Launch {
            start: format!("IntStream.range(0, 2).parallel().forEach({index} -> {{\n{body}}});\n"),
            finish: String::new(),
        }
    }
}
