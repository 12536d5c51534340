//! Following a whole path, with its wildcards and conditions.

use std::borrow::Cow;

use self::sealed::{Given, Sealed};
use super::Instance;
use crate::error::{DataError, DataErrorKind};
use crate::path::typed::{Condition, Path, Place, RawPath};
use crate::path::{InstanceId, Step};
use crate::schema::Node;

/// A path for a [`Cursor`](crate::Cursor) or a [`Tree`](crate::Tree): text, an [`InstanceId`], or a typed
/// [`Path`].
///
/// Text is read as by [`InstanceId::parse`]. If it does not start with `/`, it leads down from the cursor.
/// Every other path starts at the top of the data.
pub trait ToPath: Sealed {}

mod sealed {
    use super::{InstanceId, RawPath};

    pub enum Given<'p> {
        Text(&'p str),
        Untyped(&'p InstanceId),
        Typed(&'p RawPath),
    }

    pub trait Sealed {
        // It has no `self`, so that it hides no child of a typed path.
        fn given(this: &Self) -> Given<'_>;
    }
}

macro_rules! paths {
    ($([$($generics:tt)*] |$this:ident: $type:ty| $given:expr;)*) => {$(
        impl<$($generics)*> ToPath for $type {}

        impl<$($generics)*> Sealed for $type {
            fn given($this: &Self) -> Given<'_> {
                $given
            }
        }
    )*};
}

paths! {
    [] |text: str| Given::Text(text);
    [] |text: String| Given::Text(text);
    [] |path: InstanceId| Given::Untyped(path);
    [P: Place] |path: Path<P>| Given::Typed(path.as_raw());
    [T: ToPath + ?Sized] |path: &T| T::given(path);
}

/// Steps down from some node, and the leaves along them that must have a value.
pub(crate) struct Route<'p> {
    pub steps: Cow<'p, [Step]>,
    conditions: &'p [Condition],
}

impl<'p> Route<'p> {
    pub fn plain(steps: &'p [Step]) -> Self {
        Self { steps: steps.into(), conditions: &[] }
    }

    pub fn typed(path: &'p RawPath) -> Self {
        Self { steps: (&path.id.steps).into(), conditions: &path.conditions }
    }

    pub fn is_relative<T: ToPath>(path: &T) -> bool {
        matches!(T::given(path), Given::Text(text) if !text.trim_ascii_start().starts_with('/'))
    }

    /// Fails unless the path leads down from `start`, through data nodes of its model.
    pub fn of<T: ToPath>(path: &'p T, start: &'static Node) -> Result<Self, DataError> {
        let route = match T::given(path) {
            Given::Text(text) => {
                Self { steps: InstanceId::parse_below(start, text)?.steps.into(), conditions: &[] }
            }
            Given::Untyped(path) => Self::plain(&path.steps),
            Given::Typed(path) => Self::typed(path),
        };
        let is_child = |parent, step: &Step| {
            step.node().filter(|node| node.is_data() && node.data_parent() == Some(parent))
        };
        match route.steps.iter().try_fold(start, is_child) {
            Some(_) => Ok(route),
            None => Err(DataError::new(DataErrorKind::UnknownNode, "it is not a data node of this model")
                .on(route.steps[..].into())),
        }
    }

    /// Fails if a step does not say which entry it means.
    pub fn check_exact(steps: &[Step]) -> Result<(), DataError> {
        match steps.iter().position(|step| !step.names_one()) {
            Some(at) => {
                Err(DataError::new(DataErrorKind::Missing, "the path does not say which entry it means")
                    .on(steps[..=at].into()))
            }
            None => Ok(()),
        }
    }

    /// Gives `visit` the way down to each match, without `start` itself.
    pub fn each_match<'a>(&self, start: Instance<'a>, visit: &mut dyn FnMut(&[Instance<'a>])) {
        self.search(start, &mut Vec::with_capacity(self.steps.len()), &mut |trail| {
            visit(trail);
            false
        });
    }

    pub fn selects_any(&self, start: Instance<'_>) -> bool {
        self.search(start, &mut Vec::new(), &mut |_| true)
    }

    /// Whether the conditions hold on a node that the first `depth` steps lead to.
    pub fn admits(&self, depth: usize, instance: Instance<'_>) -> bool {
        self.conditions.iter().filter(|condition| condition.depth == depth).all(|condition| {
            let has_value = &mut |trail: &[Instance<'_>]| {
                trail.last().and_then(|leaf| leaf.value()).is_some_and(|own| own == condition.value)
            };
            Route::plain(&condition.steps).search(instance, &mut Vec::new(), has_value)
        })
    }

    /// Stops at the first match for which `is_enough` says so.
    fn search<'a>(
        &self,
        here: Instance<'a>,
        trail: &mut Vec<Instance<'a>>,
        is_enough: &mut dyn FnMut(&[Instance<'a>]) -> bool,
    ) -> bool {
        if !self.admits(trail.len(), here) {
            return false;
        }
        let Some(step) = self.steps.get(trail.len()) else { return is_enough(trail) };
        here.matching(step).any(|child| {
            trail.push(child);
            let is_done = self.search(child, trail, is_enough);
            trail.pop();
            is_done
        })
    }
}
