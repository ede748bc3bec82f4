"""Find legs, body and soles from joints and skin. Names, tails and rolls are not trusted."""
