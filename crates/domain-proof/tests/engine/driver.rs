//! Drives a coordinator on a fake clock.

use std::time::Duration;

use domain_proof::task::{Action, Reply, Task};
use domain_proof::types::Timestamp;
use domain_proof::{Coordinator, Report};

/// `perform` gives a task's reply and how long that takes, or `None` for silence. The result is the
/// report and how long the check took.
pub(crate) fn drive(
    mut coordinator: Coordinator,
    start: Timestamp,
    perform: impl FnMut(&Task, Timestamp) -> Option<(Duration, Reply)>,
) -> (Report, Duration) {
    let elapsed = drive_to_end(&mut coordinator, start, perform);
    (coordinator.finish(), elapsed)
}

pub(crate) fn drive_to_end<End>(
    coordinator: &mut Coordinator<End>,
    start: Timestamp,
    mut perform: impl FnMut(&Task, Timestamp) -> Option<(Duration, Reply)>,
) -> Duration {
    let mut now = start;
    let mut running = Vec::new();
    loop {
        match coordinator.next_action(now) {
            Action::Start(task) => {
                running
                    .extend(perform(&task, now).map(|(delay, reply)| (now + delay, task, reply)));
            }
            Action::Wait(limit) => {
                assert!(!limit.is_zero(), "a driver must not spin");
                now = running.iter().map(|(due, ..)| *due).fold(now + limit, Timestamp::min);
                for (_, task, reply) in running.extract_if(.., |(due, ..)| *due <= now) {
                    coordinator.accept(&task, reply);
                }
            }
            Action::Finish => return now.saturating_duration_since(start),
        }
    }
}
