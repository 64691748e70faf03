use std::time::Duration;

use domainkit::dns::{Answer, Question};
use domainkit::{BoxFuture, Resolver};

use crate::output;

/// Tells on standard error what a command's result leaves out about its lookups.
pub(crate) struct Explaining<R> {
    pub(crate) resolver: R,
    pub(crate) tells: Tells,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tells {
    /// The cause of each failure, of which a result gives only the kind.
    Causes,
    EveryLookup,
}

impl<R: Resolver> Resolver for Explaining<R> {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(explain(self.tells, question, self.resolver.resolve(question)))
    }

    fn resolve_within<'a>(
        &'a self,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, Answer> {
        Box::pin(explain(self.tells, question, self.resolver.resolve_within(question, timeout)))
    }
}

async fn explain(tells: Tells, question: &Question, asking: BoxFuture<'_, Answer>) -> Answer {
    let answer = asking.await;
    if tells == Tells::EveryLookup {
        let aliases: String = answer.aliases().iter().map(|alias| format!(" -> {alias}")).collect();
        output::note(format_args!(
            "{question}{aliases}: {} ({})",
            answer.outcome(),
            answer.security()
        ));
    }
    if let Some(cause) = answer.cause() {
        output::note(format_args!("warning: {question}: {cause}"));
    }
    answer
}
