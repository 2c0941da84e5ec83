//! Which types are defined in terms of which.

use std::collections::{HashMap, HashSet};

/// For each name, the names that are defined in terms of it.
pub type Users = HashMap<String, Vec<String>>;

/// Adds to `names` everything that uses one of them.
pub fn spread(names: &mut HashSet<String>, users: &Users) {
    let mut pending: Vec<String> = names.iter().cloned().collect();
    while let Some(name) = pending.pop() {
        let users = users.get(&name).into_iter().flatten();
        pending.extend(users.filter(|&user| names.insert(user.clone())).cloned());
    }
}
