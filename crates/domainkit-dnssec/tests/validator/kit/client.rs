use domainkit_dnssec::types::Timestamp;
use domainkit_dnssec::types::dns::{Answer, DnsFailure, Question, Security};
use domainkit_dnssec::{Bogus, Fault, Reply, Step, ValidationError, Validator};

use super::{Message, Verdict, World, question};

/// The bound that the README promises.
const MAX_LOOKUPS: usize = 64;

/// Drives a validator.
pub(crate) struct Client<'a> {
    pub(crate) world: &'a World,
    pub(crate) validator: Validator,
    /// In seconds of Unix time.
    pub(crate) now: u32,
}

/// One validation.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) result: Result<Answer, ValidationError>,
    /// The validator's own questions.
    pub(crate) asked: Vec<Question>,
}

impl Client<'_> {
    pub(crate) fn ask(&self, text: &str) -> Run {
        self.ask_editing(text, |_| {})
    }

    /// `edit` sees the reply to the question, and then each DS and DNSKEY reply.
    pub(crate) fn ask_editing(&self, text: &str, mut edit: impl FnMut(&mut Message)) -> Run {
        self.run(&question(text), |asked| {
            let mut message = self.world.reply(asked);
            edit(&mut message);
            Ok(message.read()?)
        })
    }

    /// Validates `message`, with honest replies to all other questions.
    pub(crate) fn check(&self, message: &Message) -> Run {
        self.check_with(&message.question, message)
    }

    /// Asks `question`, and meets `message` wherever its own question comes up.
    pub(crate) fn check_with(&self, question: &Question, message: &Message) -> Run {
        self.run(question, |asked| {
            let is_replaced = *asked == message.question;
            Ok(if is_replaced { message.read() } else { self.world.reply(asked).read() }?)
        })
    }

    pub(crate) fn run(
        &self,
        question: &Question,
        mut serve: impl FnMut(&Question) -> Result<Reply, DnsFailure>,
    ) -> Run {
        let mut asked = Vec::new();
        let mut step = match serve(question) {
            Ok(reply) => self.validator.validate(reply, self.time()),
            Err(failure) => Step::Done(Err(ValidationError::Lookup(question.clone(), failure))),
        };
        loop {
            step = match step {
                Step::Done(result) => return Run { result, asked },
                Step::Ask(pending) => {
                    asked.push(pending.question().clone());
                    assert!(asked.len() <= MAX_LOOKUPS);
                    let reply = serve(pending.question());
                    pending.resume(reply.as_ref(), self.time())
                }
            };
        }
    }

    pub(crate) fn time(&self) -> Timestamp {
        Timestamp::from_unix_millis(u64::from(self.now) * 1000)
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn answer(&self) -> &Answer {
        self.result.as_ref().unwrap()
    }

    #[track_caller]
    pub(crate) fn bogus(&self) -> &Bogus {
        match &self.result {
            Err(ValidationError::Bogus(bogus)) => bogus,
            other => panic!("not bogus: {other:?}"),
        }
    }

    #[track_caller]
    pub(crate) fn status(&self) -> Result<Security, Fault> {
        Ok(self.outcome()?.1)
    }

    #[track_caller]
    pub(crate) fn outcome(&self) -> Result<(Verdict, Security), Fault> {
        match &self.result {
            Ok(answer) => Ok((Verdict::of(answer), answer.security())),
            Err(_) => Err(self.bogus().fault()),
        }
    }
}
