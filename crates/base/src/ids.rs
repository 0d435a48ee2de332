//! Typed indices, so that an event cannot be mistaken for a gate.

/// Declares an index, and with `=> Item`, the `Vec` that it is into.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident $(=> $item:ty)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        $($crate::indexes!($name => $item);)?
    };
}

/// Lets an index pick from a `Vec` of one type of item, which may have a type parameter.
#[macro_export]
macro_rules! indexes {
    ($name:ident => $item:ty $(, $parameter:ident)?) => {
        impl$(<$parameter>)? std::ops::Index<$name> for Vec<$item> {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self[id.index()]
            }
        }

        impl$(<$parameter>)? std::ops::IndexMut<$name> for Vec<$item> {
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self[id.index()]
            }
        }
    };
}
