% The quasi-orthogonal ABBA code, in which two Alamouti blocks change places.
A = [s1, -s2'; s2, s1']; B = [s3, -s4'; s4, s3'];
X = [A, B; B, A];
