% Two layers with a cycling precoder, in the manner of LTE's open loop but not with its codebook.
X = [s1,  s3,    s5,    s7;
     s2,  s4,    s6,    s8;
     s1, -s3,  i*s5, -i*s7;
     s2, -s4, -i*s6,  i*s8];
