def best_code(p): return [0]
