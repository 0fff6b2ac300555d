//! SQL that Diesel's builder cannot say, in a statement that is still prepared only once.

use std::marker::PhantomData;

use diesel::backend::Backend;
use diesel::expression::{AppearsOnTable, Expression, SelectableExpression, ValidGrouping, is_aggregate};
use diesel::query_builder::{AstPass, QueryFragment, QueryId};
use diesel::result::QueryResult;
use diesel::serialize::ToSql;
use diesel::sql_types::{BigInt, HasSqlType, SingleValue};

/// Diesel prepares a statement with `sql()` in it anew each time, since such text could vary without end.
/// Here it cannot: the text is constant, and each `?` in it stands for the next number.
pub struct FixedSql<T> {
    parts: Vec<&'static str>,
    numbers: Vec<i64>,
    result: PhantomData<T>,
}

pub fn fixed<T>(text: &'static str, numbers: &[i64]) -> FixedSql<T> {
    FixedSql { parts: Vec::new(), numbers: Vec::new(), result: PhantomData }.then(text, numbers)
}

impl<T> FixedSql<T> {
    pub fn then(mut self, text: &'static str, numbers: &[i64]) -> Self {
        debug_assert_eq!(text.matches('?').count(), numbers.len(), "{text}");
        self.parts.push(text);
        self.numbers.extend(numbers);
        self
    }
}

impl<T, B: Backend + HasSqlType<BigInt>> QueryFragment<B> for FixedSql<T>
where
    i64: ToSql<BigInt, B>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, B>) -> QueryResult<()> {
        let mut numbers = self.numbers.iter();
        for piece in self.parts.iter().flat_map(|part| part.split_inclusive('?')) {
            out.push_sql(piece.trim_end_matches('?'));
            if let Some(number) = piece.ends_with('?').then(|| numbers.next()).flatten() {
                out.push_bind_param::<BigInt, _>(number)?;
            }
        }
        Ok(())
    }
}

/// The statement is found again by its text.
impl<T> QueryId for FixedSql<T> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<T: SingleValue> Expression for FixedSql<T> {
    type SqlType = T;
}

impl<T, Group> ValidGrouping<Group> for FixedSql<T> {
    type IsAggregate = is_aggregate::Never;
}

impl<T: SingleValue, Table> AppearsOnTable<Table> for FixedSql<T> {}
impl<T: SingleValue, Table> SelectableExpression<Table> for FixedSql<T> {}
