function S = ciod2_tx(d)
  ## S = ciod2_tx (d)
  ##
  ## Coordinate interleaved design for two antennas.
  ##
  ## d holds two QAM symbols. They are rotated, their imaginary parts are
  ## swapped, and the results are sent one after the other from antenna 1
  ## and antenna 2. Each symbol can be decoded on its own.
  ##
  ## The receiver sees Y = H*S + N and must undo the swap after matched
  ## filtering, weighting each coordinate by its own channel gain.

  if (nargin != 1)
    print_usage ();
  endif
  if (numel (d) != 2)
    error ("ciod2_tx: D must have two elements");
  endif

  ## the angle that maximises the coordinate product distance
  ang = atan (2) / 2;
  x = d * exp (1i * ang);

  xI = real (x);
  xQ = imag (x);

  S = zeros (2, 2);
  S(1,1) = xI(1) + 1i * xQ(2);
  S(2,2) = xI(2) + 1i * xQ(1);

  ## only one antenna is on, so it may use twice the power
  S = sqrt (2) * S;

endfunction

%!test
%! S = ciod2_tx ([1+1i, 1-1i]);
%! assert (norm (S, "fro")^2, 8, 1e-12);

%!test
%! assert (rank (ciod2_tx ([2, 0])), 2);

%!error ciod2_tx ([1 2 3])
