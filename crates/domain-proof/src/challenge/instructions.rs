use crate::challenge::Challenge;
use crate::method::{Instruction, rules_of};
use crate::value::{ClaimError, Method, Policy};

impl Policy {
    /// What to publish: the first form of each method that applies. Any one of them is enough.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Policy, Provider, types::Timestamp};
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// let challenge = Challenge::new(provider, "shop.example.org".parse()?, "t0k".parse()?, now);
    /// let instructions = Policy::new().instructions(&challenge)?;
    /// assert_eq!(instructions[0].location(), "_widgets-challenge.shop.example.org");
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
    pub fn instruction(&self, challenge: &Challenge, method: Method) -> Option<Instruction> {
        let mut instructions = self.instructions(challenge).ok()?.into_iter();
        instructions.find(|instruction| instruction.method() == method)
    }
}
