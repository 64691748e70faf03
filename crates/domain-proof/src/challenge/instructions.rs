use crate::challenge::Challenge;
use crate::method::{Instruction, rules_of};
use crate::value::{ClaimError, Method, Policy};

impl Policy {
    /// What to publish: the first form of each method that applies. Any one of them is enough.
    ///
    /// Pick it to let the customer choose, and [`instruction`](Self::instruction) if they have
    /// chosen a method. Verify the challenge once they have published one.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Instruction, Method, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// let instructions = Policy::new().instructions(&challenge)?;
    /// let methods: Vec<_> = instructions.iter().map(Instruction::method).collect();
    /// assert_eq!(methods, [Method::DnsTxt, Method::Appspecific, Method::VerifyTxt]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Nothing could prove the claim under this policy.
    pub fn instructions(&self, challenge: &Challenge) -> Result<Vec<Instruction>, ClaimError> {
        let mut instructions: Vec<Instruction> = Vec::new();
        for place in challenge.places(self, challenge.aim())? {
            if instructions.iter().all(|listed| listed.method() != place.method()) {
                let first = place.expectations().first();
                instructions.extend(
                    first.map(|expected| rules_of(place.method()).instruction(&place, expected)),
                );
            }
        }
        Ok(instructions)
    }

    /// What to publish for one method, or `None` if that could not prove the claim.
    ///
    /// To offer every method, or to learn why none applies, use
    /// [`instructions`](Self::instructions).
    ///
    /// ```
    /// # use domain_proof::{Challenge, Method, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// let line = Policy::new().instruction(&challenge, Method::VerifyTxt).unwrap();
    /// assert_eq!(line.location(), "https://shop.example/verify.txt");
    /// assert_eq!(Policy::new().instruction(&challenge, Method::DnsCname), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn instruction(&self, challenge: &Challenge, method: Method) -> Option<Instruction> {
        let mut instructions = self.instructions(challenge).ok()?.into_iter();
        instructions.find(|instruction| instruction.method() == method)
    }
}
