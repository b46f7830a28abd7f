% LTE's transmit diversity on four ports: two pairs of ports take turns with an Alamouti block.
X = [ s1,  s2,   0,   0;
       0,   0,  s3,  s4;
     -s2', s1',  0,   0;
       0,   0, -s4', s3'] / sqrt(2);
