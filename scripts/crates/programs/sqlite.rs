//! Unedited rusqlite, over a wrapped libsqlite3-sys, with a closure as an SQL function.

use rusqlite::{Connection, functions::FunctionFlags};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn main() -> rusqlite::Result<()> {
    let database = Connection::open_in_memory()?;
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    database.create_scalar_function("scale", 2, FunctionFlags::SQLITE_UTF8, move |context| {
        counter.fetch_add(1, Relaxed);
        Ok(context.get::<i64>(0)? as f64 * context.get::<f64>(1)?)
    })?;
    database.execute_batch("CREATE TABLE t (n); INSERT INTO t VALUES (1), (2), (4)")?;
    let sum: f64 =
        database.query_row("SELECT sum(scale(n, ?1)) FROM t", [1.5], |row| row.get(0))?;
    assert_eq!((sum, calls.load(Relaxed)), (10.5, 3));

    drop(database);
    assert_eq!(Arc::strong_count(&calls), 1, "SQLite drops the closure through a callback");
    Ok(())
}
