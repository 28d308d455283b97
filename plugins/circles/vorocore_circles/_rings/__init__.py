"""The kind "rings": circles as curves, under the distance | |p − centre| − r |.

A ray from the centre of ring a meets a's cell in one interval round the ring. So the cell is
described by two *sides*, the outer and the inner end of that interval as functions of the unit
direction u. A bisector with another ring lies at the distance t from a's centre for which

    1 / (2t) = (u · (x, y) + w) / p,     p = x² + y² − w²,

where (x, y) is the other centre less a's. With w = r − ra and p > 0 that is a hyperbola, and with
w = −r − ra and p < 0 an ellipse. A *label* names one of these, and (p, x, y, w) is its *row*. A side
is a list of *pieces*, each a label and the direction in which it starts.

Two rows b and c agree where the *line* A ux + B uy + C = pb (u · dc + wc) − pc (u · db + wb) is zero.
The *root* (b, c) is the direction in which it turns positive, anticlockwise; (c, b) is the other one.
Every decision is the sign of a p, whether a line has roots, or the order of two roots. Ties are not
perturbed: a piece without length is left out.
"""
