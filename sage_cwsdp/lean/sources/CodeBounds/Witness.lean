import CodeBounds.Code
/-! # Lower bounds: a list of words is checked against the definition itself -/
namespace CodeBounds

instance (n d : Nat) (C : List Word) : Decidable (IsCode n d C) := by
  unfold IsCode; infer_instance

instance (n d w : Nat) (C : List Word) : Decidable (IsConstantWeightCode n d w C) := by
  unfold IsConstantWeightCode; infer_instance

/-- The word that a text such as `"0110"` spells. -/
def word (text : String) : Word := text.toList.map (· == '1')

end CodeBounds
