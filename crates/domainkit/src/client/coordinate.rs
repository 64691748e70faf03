//! Does the tasks of a [`Coordinator`], which makes every decision.

use std::task::{Context, Poll};
use std::time::Duration;

use domain_proof::Coordinator;
use domain_proof::task::{Action, Reply, Task, Work};
use domainkit_types::Timestamp;
use futures_util::future::poll_fn;

use super::trace;
use crate::clock::{Stopwatch, within};
use crate::{BoxFuture, Challenge, Client, Report, Token};

type Running<'a> = Vec<(Task, BoxFuture<'a, Reply>)>;

impl Client {
    /// The report, and how long the check took.
    pub(super) async fn coordinate(
        &self,
        challenge: &Challenge,
        start: impl FnOnce(Timestamp) -> Coordinator,
    ) -> (Report, Duration) {
        let stopwatch = Stopwatch::start(self.now());
        // On the heap, it keeps this future small enough to move and allocate cheaply.
        let mut coordinator = Box::new(start(stopwatch.started()));
        let dropped = self.perform_tasks(&mut coordinator, &stopwatch, Some(challenge)).await;
        let report = coordinator.finish();
        if report.proof().is_none() {
            dropped.iter().for_each(|task| trace::timeout(task.work(), Some(challenge.token())));
        }
        (report, stopwatch.elapsed())
    }

    /// Goes on until the coordinator can finish, and gives the tasks that had not ended by then.
    /// A reading has no challenge.
    pub(super) async fn perform_tasks<End>(
        &self,
        coordinator: &mut Coordinator<End>,
        stopwatch: &Stopwatch,
        challenge: Option<&Challenge>,
    ) -> Vec<Task> {
        let mut now = stopwatch.started();
        let mut running = Running::new();
        loop {
            match coordinator.next_action(now) {
                Action::Start(task) => {
                    running.push((task.clone(), Box::pin(self.perform(task, challenge))))
                }
                Action::Wait(limit) => {
                    drop_timed_out(&mut running, coordinator, challenge.map(Challenge::token));
                    let replies =
                        poll_fn(|context| accept_replies(&mut running, coordinator, context));
                    if within(limit, replies).await.is_none() {
                        // A runtime whose clock is paused skips the wait, and the stopwatch does not see that.
                        now = now + limit;
                    }
                    now = now.max(stopwatch.now());
                }
                Action::Finish => return running.into_iter().map(|(task, _)| task).collect(),
            }
        }
    }

    async fn perform(&self, task: Task, challenge: Option<&Challenge>) -> Reply {
        let token = challenge.map(Challenge::token);
        match task.work() {
            Work::Resolve(question) => {
                let answer = self.resolver.resolve_within(question, task.timeout()).await;
                trace::lookup(question, &answer, token);
                Reply::Answer(answer)
            }
            Work::Fetch(request) => {
                let Some(fetcher) = &self.fetcher else { return Reply::Unable };
                let result = fetcher.fetch(request).await;
                trace::request(request, &result, token);
                Reply::Fetched(result)
            }
            Work::AskServer { server, question, .. } => {
                Reply::Server(self.resolver.ask_server(*server, question, task.timeout()).await)
            }
            Work::Confirm { vantage, first, .. } => {
                let point = self.vantages.as_ref().and_then(|vantages| vantages.point(vantage));
                let Some((point, challenge)) = point.zip(challenge) else { return Reply::Unable };
                let Some(report) = point.confirm(challenge, first).await else {
                    return Reply::Unable;
                };
                trace::own_faults(report.attempts(), Some(vantage));
                Reply::Report(report)
            }
            _ => Reply::Unable,
        }
    }
}

/// Hands over every reply that is ready, so that none counts as late because another came first.
fn accept_replies<End>(
    running: &mut Running<'_>,
    coordinator: &mut Coordinator<End>,
    context: &mut Context<'_>,
) -> Poll<()> {
    let count = running.len();
    running.retain_mut(|(task, future)| {
        let Poll::Ready(reply) = future.as_mut().poll(context) else { return true };
        let is_unable = matches!(reply, Reply::Unable);
        let is_accepted = coordinator.accept(task, reply);
        if let Work::Confirm { vantage, .. } = task.work()
            && (is_unable || !is_accepted)
        {
            trace::no_report(vantage);
        }
        false
    });
    if running.len() < count { Poll::Ready(()) } else { Poll::Pending }
}

fn drop_timed_out<End>(
    running: &mut Running<'_>,
    coordinator: &Coordinator<End>,
    token: Option<&Token>,
) {
    for (task, _) in running.extract_if(.., |(task, _)| !coordinator.awaits(task)) {
        trace::timeout(task.work(), token);
    }
}
