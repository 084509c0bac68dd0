import CodeBounds.Certificate
/-!
# Reading a certificate from text

Lean is slow to take in a million numerals, and quick to take in one string. The text is integers, each followed by one
space or line break. A list starts with its length. Nothing here is proved, since any certificate that passes will do.
-/
namespace CodeBounds.Parse

/-- Reads from the bytes of a text, and keeps the position. -/
abbrev Parser := ReaderT ByteArray (StateM Nat)

def digits (text : ByteArray) : (fuel position value : Nat) → Nat × Nat
  | 0, position, value => (value, position)
  | fuel + 1, position, value =>
    let byte := text[position]?.getD 0
    if byte < 48 then (value, position + 1) else digits text fuel (position + 1) (10 * value + (byte - 48).toNat)

def natural : Parser Nat := fun text position => digits text text.size position 0

def integer : Parser Int := fun text position =>
  if text[position]? == some '-'.toUInt8 then
    let (value, next) := natural text (position + 1)
    (-(value : Int), next)
  else
    let (value, next) := natural text position
    ((value : Int), next)

def list {α : Type} (item : Parser α) : Parser (List α) := do
  let length := min (← natural) (← read).size
  (List.range length).mapM fun _ => item

def row : Parser Row := return ⟨← integer, ← list integer⟩

def block : Parser Block := return ⟨← list natural, ← natural, ← natural, ← list row⟩

def matrix : Parser Matrix := return ⟨← list natural, ← list (list natural), ← list block⟩

def family : Parser Family := return ⟨← natural, ← list matrix⟩

def certificate (text : String) : Certificate :=
  let whole : Parser Certificate := return ⟨← natural, ← list natural, ← list family⟩
  (whole text.toUTF8 0).1

end CodeBounds.Parse
