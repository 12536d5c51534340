//! Calls that take options before they are awaited.

use std::pin::Pin;

use crate::Error;

/// What a builder becomes when it is awaited.
pub(super) type Pending<'a, T, E = Error> = Pin<Box<dyn Future<Output = Result<T, E>> + Send + 'a>>;

/// Lets a builder be awaited, by its method `send`. Its `Debug` shows no parameter, as any may be secret.
macro_rules! awaitable {
    ($name:ident $(<$query:ident>)? => $output:ty $(, $error:ty)?) => {
        impl<'a $(, $query: crate::Query + Send + 'a)?> IntoFuture for $name<'a $(, $query)?> {
            type Output = <Self::IntoFuture as Future>::Output;
            type IntoFuture = crate::client::awaitable::Pending<'a, $output $(, $error)?>;

            fn into_future(self) -> Self::IntoFuture {
                Box::pin(self.send())
            }
        }

        impl<$($query)?> std::fmt::Debug for $name<'_ $(, $query)?> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).field("session", &self.session).finish_non_exhaustive()
            }
        }
    };
}
pub(super) use awaitable;
