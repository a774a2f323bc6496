//! A closure that one thread lends to another for the length of a call, with what it borrows.

use std::sync::{Mutex, MutexGuard, PoisonError};

type Closure<'a, A, R> = &'a (dyn Fn(A) -> R + Sync + 'a);

/// Holds the closure of the innermost [`Loan::during`].
pub(crate) struct Loan<A: 'static, R: 'static>(Mutex<Vec<Closure<'static, A, R>>>);

impl<A, R> Loan<A, R> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Closure<'static, A, R>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lends `closure` while `work` runs. It does not return while the closure is being called.
    pub fn during<T>(&self, closure: Closure<A, R>, work: impl FnOnce() -> T) -> T {
        struct Return<'a, A: 'static, R: 'static>(&'a Loan<A, R>, Closure<'static, A, R>);
        impl<A, R> Drop for Return<'_, A, R> {
            fn drop(&mut self) {
                let mut lent = self.0.lock();
                let at = lent.iter().rposition(|other| std::ptr::eq(*other, self.1));
                at.map(|at| lent.remove(at));
            }
        }
        // SAFETY: the reference is used only under the lock, and `Return` takes it out under the
        // lock before this call ends, by unwinding too.
        let closure =
            unsafe { std::mem::transmute::<Closure<A, R>, Closure<'static, A, R>>(closure) };
        self.lock().push(closure);
        let _return = Return(self, closure);
        work()
    }

    /// Calls the closure that was lent last, if there is one.
    pub fn call(&self, argument: A) -> Option<R> {
        self.lock().last().map(|closure| closure(argument))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_closure_is_called_and_none_outlives_its_loan() {
        let (loan, one) = (Loan::new(), Box::new(1));
        loan.during(&|n: u8| n + *one, || {
            assert_eq!(loan.during(&|n| n * 2, || loan.call(5)), Some(10));
            assert_eq!(loan.call(5), Some(6));
        });
        assert_eq!(loan.call(5), None);
    }
}
