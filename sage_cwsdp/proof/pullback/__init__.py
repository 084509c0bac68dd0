r"""
The linear form `\sum_b \langle Z_b, F_b(y) \rangle`, computed exactly and without building the blocks `F_b`.

A block's entries come from the variables by a chain of linear maps. *Pulling back* sends the dual matrices `Z_b`
through the transposed maps, in the opposite order. All blocks of one matrix then share each step.

- ``duals``: a certificate's dual matrices, as integers and as residues
- ``part``, ``program``: the blocks of a program, in parts that are pulled back together
- ``one_word``, ``two_word``: the binary matrices, by the words in a row
- ``kernels``: the compiled loops of ``two_word``
"""
