//! Ends the process when a task that it cannot do without panics.
//!
//! It would otherwise answer its health checks and serve nobody. Whatever runs it can restart it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use futures_util::FutureExt;

/// `EX_SOFTWARE` of sysexits.h.
const EXIT_CODE: i32 = 70;

/// `job` completes the phrase "a panic while".
pub fn spawn(job: &'static str, task: impl Future + Send + 'static) {
    tokio::spawn(async move {
        if AssertUnwindSafe(task).catch_unwind().await.is_err() {
            exit(job);
        }
    });
}

/// As [`spawn`], for the body of a thread.
pub fn run(job: &'static str, body: impl FnOnce()) {
    if catch_unwind(AssertUnwindSafe(body)).is_err() {
        exit(job);
    }
}

fn exit(job: &str) -> ! {
    tracing::error!("stopping after a panic while {job}");
    std::process::exit(EXIT_CODE)
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::time::Duration;

    use super::*;

    /// It runs itself again, as the process that is to end.
    #[tokio::test]
    async fn a_panic_in_a_task_or_a_thread_ends_the_process() {
        match std::env::var("PANIC_IN").as_deref() {
            Ok("task") => spawn("testing", async { panic!("on purpose") }),
            Ok(_) => drop(std::thread::spawn(|| run("testing", || panic!("on purpose")))),
            Err(_) => {
                for place in ["task", "thread"] {
                    let mut again = Command::new(std::env::current_exe().unwrap());
                    let output = again.arg("supervise::").env("PANIC_IN", place).output().unwrap();
                    assert_eq!(output.status.code(), Some(EXIT_CODE), "in a {place}");
                }
                return;
            }
        }
        tokio::time::sleep(Duration::from_secs(30)).await;
    }
}
