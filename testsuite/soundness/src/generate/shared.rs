//! Scenes in which several threads use one object.

use super::Mutation;
use super::access::{Effect, Reach};
use super::builder::Builder;
use super::channel::SHARING;
use super::launch::Launch;
use super::value::{Owner, Value};

impl Builder {
    pub fn shared_scene(&mut self) -> String {
        let mut code = String::new();
        let shape = self.shape();
        let owner = self.shared_owner(false, &mut code);
        let (kept, given) = if self.strikes(Mutation::ShareLocal) {
            let local = self.create(&shape, Owner::Thread, &mut code);
            let given = if self.chance(60) { local.clone() } else { self.alias(&local, owner, &mut code) };
            (local, given)
        } else {
            let value = self.create(&shape, owner, &mut code);
            (value.clone(), value)
        };
        code + &self.share(&kept, &given)
    }

    /// This thread goes on using `kept`, while others use `given`. Both are the same object.
    pub fn share(&mut self, kept: &Value, given: &Value) -> String {
        let (mut code, mut finish) = (String::new(), String::new());
        for _ in 0..self.pick([1, 1, 2]) {
            let launch = self.launch_user(given, &mut code);
            code += &launch.start;
            finish += &launch.finish;
        }
        let kept = self.wander(kept, &mut code);
        code += &self.protected_access(&kept, Effect::Write);
        code + &finish
    }

    fn launch_user(&mut self, value: &Value, code: &mut String) -> Launch {
        if let Some(lock) = value.root_lock()
            && self.strikes(Mutation::InheritLock)
        {
            let launch =
                self.launch(|builder| builder.access(&value.name, &value.shape, Effect::Write, Reach::Closures));
            return Launch { start: lock.section(Effect::Write, &launch.start), finish: String::new() };
        }
        let received = self.follow(SHARING, value, code);
        self.launch_repeatable(|builder| {
            let mut body = String::new();
            let value = builder.bind(value, &received, &mut body);
            let value = builder.wander(&value, &mut body);
            body += &builder.use_value(&value);
            if builder.chance(15) {
                let local = builder.create(&value.shape, Owner::Thread, &mut body);
                let local = builder.wander(&local, &mut body);
                body += &builder.use_value(&local);
            }
            body
        })
    }
}
