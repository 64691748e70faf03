use std::time::Duration;

use domainkit::dns::{Answer, Question};
use domainkit::{BoxFuture, Resolver};

use crate::output;

/// Notes the cause of each DNS failure on standard error, for commands whose result gives only
/// its kind.
pub(crate) struct Explaining<R>(pub(crate) R);

impl<R: Resolver> Resolver for Explaining<R> {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(explain(question, self.0.resolve(question)))
    }

    fn resolve_within<'a>(
        &'a self,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, Answer> {
        Box::pin(explain(question, self.0.resolve_within(question, timeout)))
    }
}

async fn explain(question: &Question, asking: BoxFuture<'_, Answer>) -> Answer {
    let answer = asking.await;
    if let Some(cause) = answer.cause() {
        output::note(format_args!("warning: {question}: {cause}"));
    }
    answer
}
