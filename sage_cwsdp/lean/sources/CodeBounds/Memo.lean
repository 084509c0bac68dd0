/-! # Remembering the values of a function, which changes only the speed -/
namespace CodeBounds

variable {α : Type}

structure Memo (α : Type) where
  values : Array (Thunk α)
  compute : Nat → α

/-- The function `f`. Each of its values up to `last` is computed when it is first needed, and then kept. -/
def memo (last : Nat) (f : Nat → α) : Memo α :=
  ⟨((List.range (last + 1)).map fun i => Thunk.mk fun _ => f i).toArray, f⟩

@[inline] def Memo.get (m : Memo α) (i : Nat) : α :=
  if h : i < m.values.size then m.values[i].get else m.compute i

@[simp] theorem get_memo (last : Nat) (f : Nat → α) (i : Nat) : (memo last f).get i = f i := by
  simp [Memo.get, memo, Thunk.get]

end CodeBounds
