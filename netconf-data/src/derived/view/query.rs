//! Reading views.

use std::fmt;
use std::marker::PhantomData;

use super::layout::Source;
use super::{View, ViewOf};
use crate::edit::node::step_to;
use crate::error::DataError;
use crate::path::Step;
use crate::path::reach::Reach;
use crate::path::typed::{Path, Place, RawPath, UniquePlace};
use crate::query::Extract;
use crate::query::extract::each_match;
use crate::schema::Kind;
use crate::tree::Fields;
use crate::value::Scalar;

/// The query for a [`View`] at a path, from [`Path::view`].
pub struct ViewAt<V, P>(Path<P>, PhantomData<fn() -> V>);

/// The query for a [`View`] at every instance of its place, from [`View::all`].
pub struct Everywhere<V>(PhantomData<fn() -> V>);

impl<P: Place> Path<P> {
    /// Reads only the fields of a derived struct here. The reply is an `Option<V>` or, with
    /// wildcards, each match with its keys.
    pub fn view<V: ViewOf<P::Form>>(&self) -> ViewAt<V, P> {
        ViewAt(self.clone(), PhantomData)
    }
}

impl<V> Everywhere<V> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<V: View, P: Place> Extract for ViewAt<V, P> {
    type Output = <P::Reach as Reach>::Read<Option<V>, V>;
    type Access = P::Access;

    fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
        each_pick::<V>(self.0.as_raw(), visit);
    }

    fn extract(&self, root: &mut dyn Fields, _is_last: bool) -> Result<Self::Output, String> {
        P::Reach::gather(matches(self.0.as_raw(), root)?, |view| view)
    }
}

impl<V: View<At: UniquePlace>> Extract for Everywhere<V> {
    type Output = Vec<V>;
    type Access = <V::At as Place>::Access;

    fn each_path(&self, visit: &mut dyn FnMut(&RawPath)) {
        each_pick::<V>(&V::At::everywhere(), visit);
    }

    fn extract(&self, root: &mut dyn Fields, _is_last: bool) -> Result<Vec<V>, String> {
        Ok(matches(&V::At::everywhere(), root)?.into_iter().map(|(_, view)| view).collect())
    }
}

fn each_pick<V: View>(at: &RawPath, visit: &mut dyn FnMut(&RawPath)) {
    V::layout(at).picks.iter().filter(|pick| pick.is_whole).for_each(|pick| visit(&pick.path));
}

/// Each view with the keys that wildcards stood for.
type Matches<V> = Vec<(Vec<Scalar<'static>>, V)>;

fn matches<V: View>(at: &RawPath, root: &mut dyn Fields) -> Result<Matches<V>, String> {
    let (read, depth, mut matches) = (V::layout(at).read, at.id.steps.len(), Vec::new());
    // Nothing is moved out, so no copy is needed either.
    each_match(at, root, true, &mut |keys, found| {
        let view = found.content().map(|content| read(Source { content, depth })).transpose();
        matches.extend(
            view.map_err(|error| placed(error, at, keys).to_string())?.map(|view| (keys.to_vec(), view)),
        );
        Ok(())
    })?;
    Ok(matches)
}

/// Puts an error below the path of one match.
#[cold]
fn placed(error: DataError, at: &RawPath, keys: &[Scalar<'static>]) -> DataError {
    let mut keys = keys.iter().cloned();
    let exact = |step: &Step| match step.node() {
        Some(list)
            if matches!(list.kind, Kind::List { .. }) && step.predicates.len() < list.keys().len().max(1) =>
        {
            step_to(list, keys.by_ref().take(list.keys().len().max(1)).collect())
        }
        _ => step.clone(),
    };
    at.id.steps.iter().map(exact).collect::<Vec<_>>().into_iter().rfold(error, DataError::inside)
}

impl<V, P: Place> Clone for ViewAt<V, P> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<V> Clone for Everywhere<V> {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl<V, P: Place> fmt::Debug for ViewAt<V, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:?}", std::any::type_name::<V>(), self.0)
    }
}

impl<V> fmt::Debug for Everywhere<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "every {}", std::any::type_name::<V>())
    }
}
