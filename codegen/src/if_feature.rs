//! The expression of an `if-feature` (RFC 7950 §7.20.2), and what can be told of it without a device.

use std::rc::Rc;

use crate::schema::Text;

/// Bounds the search of [`Condition::can_hold`], which is exponential at worst.
const MAX_GUESSES: usize = 2_000;

#[derive(Debug)]
pub struct IfFeature {
    /// As written.
    pub text: Text,
    pub condition: Condition,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// As `module:name`.
    Feature(Text),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// That all of these statements hold.
    pub fn of<'a>(statements: impl IntoIterator<Item = &'a Rc<IfFeature>>) -> Self {
        Self::All(statements.into_iter().map(|statement| statement.condition.clone()).collect())
    }

    pub fn negated(self) -> Self {
        Self::Not(self.into())
    }

    /// The operands of its outermost `and`s.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::All(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Its value, or else a feature that it depends on and that is not among the known ones.
    pub fn value(&self, known: &[(Text, bool)]) -> Result<bool, &Text> {
        let (operands, decisive) = match self {
            Self::Feature(name) => {
                return known.iter().find(|(other, _)| other == name).map(|&(_, value)| value).ok_or(name);
            }
            Self::Not(operand) => return operand.value(known).map(|value| !value),
            Self::All(operands) => (operands, false),
            Self::Any(operands) => (operands, true),
        };
        let mut result = Ok(!decisive);
        for value in operands.iter().map(|operand| operand.value(known)) {
            if value == Ok(decisive) {
                return value;
            }
            result = result.and(value);
        }
        result
    }

    /// Whether some choice of the features that are not known makes it true. If in doubt, it can.
    pub fn can_hold(&self, known: &[(Text, bool)]) -> bool {
        let mut guesses = vec![known.to_vec()];
        for _ in 0..MAX_GUESSES {
            let Some(guess) = guesses.pop() else { return false };
            match self.value(&guess) {
                Ok(true) => return true,
                Ok(false) => {}
                Err(open) => {
                    guesses
                        .extend([false, true].map(|value| [&guess[..], &[(open.clone(), value)]].concat()));
                }
            }
        }
        true
    }
}
