"""An order of the operations in which few values wait, so that a compiler keeps more in registers."""

from collections import defaultdict

from derive.emit.code.arithmetic import INPUT, NUMBER, Arithmetic, Instruction


def scheduled(program: Arithmetic) -> Arithmetic:
    """The same operations. Each is done as soon as that frees a value, and else only when it is needed."""
    steps = program.steps
    leaves = [index for index, step in enumerate(steps) if step.op in (INPUT, NUMBER)]
    places = {index: place for place, index in enumerate(leaves)}
    readers: dict[int, set[int]] = defaultdict(set)
    heights = dict.fromkeys(leaves, 0)
    for index, (_, left, right) in enumerate(steps):
        if index not in places:
            readers[left].add(index)
            readers[right].add(index)
            heights[index] = 1 + max(heights[left], heights[right])
    wanted = program.outputs[::-1]
    while wanted:
        index = wanted.pop()
        if index in places:
            continue
        operands = sorted({steps[index].left, steps[index].right}, key=heights.__getitem__)
        if missing := [operand for operand in operands if operand not in places]:
            wanted += [index, *missing]
            continue
        places[index] = len(places)
        for operand in operands:
            readers[operand].remove(index)
        near = {last for value in (*operands, index) if len(readers[value]) == 1 for last in readers[value]}
        for other in sorted(near | readers[index]):
            pair = steps[other].left, steps[other].right
            if all(x in places for x in pair) and any(heights[x] and len(readers[x]) == 1 for x in pair):
                wanted.append(other)
    ordered = [
        Instruction(op, places[left], places[right]) if heights[index] else steps[index]
        for index in places
        for op, left, right in [steps[index]]
    ]
    return program._replace(steps=ordered, outputs=[places[output] for output in program.outputs])
